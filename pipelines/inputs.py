"""An instance from whatever file carries one."""

from lagflow.instances.files import Source, scratch_folder
from lagflow.instances.options import ReadingOptions
from lagflow.instances.problem import Instance
from lagflow.instances.reading import instance_from_source
from lagflow.instances.shops import under_options
from lagflow.modelgen.files import ModelFile, is_model, read_model


def model_in(source: Source) -> ModelFile:
    with scratch_folder() as folder:
        return read_model(source, folder / "model")


def instance_in(source: Source, options: ReadingOptions) -> Instance:
    if is_model(source):
        return under_options(model_in(source).header.instance, options, source.name)
    return instance_from_source(source, options)
