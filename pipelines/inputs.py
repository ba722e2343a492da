"""An instance from whatever file carries one."""

from lagflow.instances.files import Source, scratch_folder
from lagflow.instances.problem import Instance
from lagflow.instances.reading import TableOptions, instance_from_source
from lagflow.modelgen.files import ModelFile, is_model, read_model


def model_in(source: Source) -> ModelFile:
    with scratch_folder() as folder:
        return read_model(source, folder / "model")


def instance_in(source: Source, options: TableOptions) -> Instance:
    return model_in(source).header.instance if is_model(source) else instance_from_source(source, options)
