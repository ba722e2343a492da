"""An instance from whatever file carries one."""

from dataclasses import replace

from lagflow.instances.files import Source, scratch_folder
from lagflow.instances.options import ReadingOptions
from lagflow.instances.problem import Instance
from lagflow.instances.reading import instance_from_source
from lagflow.instances.shops import under_options
from lagflow.modelgen.files import ModelFile, is_model, read_model
from lagflow.pipelines.result_files import holds_result, result_from_source


def model_in(source: Source) -> ModelFile:
    with scratch_folder() as folder:
        return read_model(source, folder / "model")


def instance_in(source: Source, options: ReadingOptions) -> Instance:
    if is_model(source):
        return under_options(model_in(source).header.instance, options, source.name)
    return instance_from_source(source, options)


def instance_or_plan_in(source: Source, options: ReadingOptions) -> Instance:
    """A result stands for its instance, with the jobs in the order of its schedule."""
    if not holds_result(source):
        return instance_in(source, options)
    result = result_from_source(source)
    jobs = [row.job for row in result.schedule.rows] if result.schedule else result.instance.jobs
    return under_options(replace(result.instance, jobs=jobs), options, source.name)
