"""Which runs a batch is made of, what each one's file is called, and which are still to do."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from lagflow.instances.documents import dump_json
from lagflow.instances.errors import InputError, NewerFormatError, warn
from lagflow.instances.files import StrPath, open_source
from lagflow.instances.options import ReadingOptions
from lagflow.instances.problem import Instance
from lagflow.instances.reading import INSTANCE_SUFFIXES
from lagflow.modelgen import warn_of_published_cuts
from lagflow.modelgen.formulations import Formulation
from lagflow.pipelines.folders import files_under
from lagflow.pipelines.inputs import instance_in
from lagflow.pipelines.result import BatchSize, Method
from lagflow.pipelines.result_files import holds_result, read_result
from lagflow.pipelines.settings import Settings, Solver
from lagflow.pipelines.solving import method_of


@dataclass(frozen=True)
class Run:
    instance: Instance
    settings: Settings

    @cached_property
    def method(self) -> Method:
        return method_of(self.settings)

    @cached_property
    def file_name(self) -> str:
        return _file_name(self.instance, self.method)

    def is_done(self, folder: Path) -> bool:
        """Whether the folder has a whole result of this very run, neither interrupted nor failed."""
        if not (folder / self.file_name).is_file():
            return False
        try:
            result = read_result(folder / self.file_name)
        except NewerFormatError:
            raise
        except InputError:
            return False
        return result.ran_its_course and _file_name(result.instance, result.method) == self.file_name


@dataclass(frozen=True)
class Plan:
    """`faults` has a message for each file that is no instance."""

    runs: Sequence[Run]
    folder: Path
    size: BatchSize
    faults: Sequence[str] = ()

    def shard(self, index: int, count: int) -> "Plan":
        """Runs are sorted by size, so dealing them out in turn gives each shard a like mix."""
        if not 0 <= index < count:
            raise InputError(f"--shard is {index}/{count}. I counts from 0 and must be below N, as in 0/4 to 3/4.")
        return replace(self, runs=self.runs[index::count])

    @cached_property
    def pending(self) -> list[Run]:
        return [run for run in self.runs if not run.is_done(self.folder)]


def plan_batch(
    instances: Iterable[Instance | StrPath],
    folder: StrPath,
    settings: Settings | None = None,
    *,
    solvers: Sequence[Solver | str] = (),
    formulations: Sequence[Formulation | str] = (),
    table: ReadingOptions | None = None,
) -> Plan:
    """Instances, or files and folders of them, × solvers × formulations. A run has one thread unless told otherwise."""
    methods = _methods(settings or Settings(), solvers, formulations)
    faults: list[str] = []
    found = list(_read_all(list(instances), Path(folder), table or ReadingOptions(), faults))
    if not found:
        raise InputError("\n".join(faults) or f"there is no instance there. Pass {', '.join(INSTANCE_SUFFIXES)} files.")
    # The order depends on the content alone, so that every shard works out the same one.
    runs = {run.file_name: (place, run) for place, each in enumerate(methods) for run in (Run(i, each) for i in found)}
    if copies := len(found) - len(runs) // len(methods):
        warn(f"{copies} instance file(s) have the name and the jobs of another. Each is run once.")
    order = sorted(runs, key=lambda name: (len(runs[name][1].instance.jobs), runs[name][0], name))
    return Plan(
        [runs[name][1] for name in order], Path(folder), BatchSize(len(runs) // len(methods), len(runs)), faults
    )


def _methods(asked: Settings, solvers: Sequence[str], formulations: Sequence[str]) -> list[Settings]:
    models = [Formulation(name) for name in formulations or filter(None, [asked.formulation])]
    default = replace(asked, formulation=next(iter(models), None)).chosen_solver
    chosen = sorted({Solver(name) for name in solvers or [default]})
    programs = [solver for solver in chosen if solver is not Solver.BUILTIN]
    if asked.solver_path and len(programs) > 1:
        raise InputError("--solver-path names one program, but --solver lists several. Run a batch for each.")
    common = replace(asked, threads=asked.threads or 1)
    methods = [
        replace(common, solver=solver, formulation=model).completed()
        for solver in programs
        for model in sorted(set(models)) or [Formulation.F1]
    ]
    if Solver.BUILTIN in chosen:
        search = replace(common, solver_path=None, solver_options={}) if programs else common
        methods.append(replace(search, solver=Solver.BUILTIN, formulation=None).completed())
    if asked.as_published:
        warn_of_published_cuts(any(method.as_published for method in methods))
    return methods


def _read_all(
    given: Sequence[Instance | StrPath], results: Path, table: ReadingOptions, faults: list[str]
) -> Iterator[Instance]:
    yield from (each for each in given if isinstance(each, Instance))
    paths = [Path(each) for each in given if not isinstance(each, Instance)]
    for path in files_under(paths, INSTANCE_SUFFIXES, skip=results):
        try:
            with open_source(path) as source:
                if not holds_result(source):
                    yield instance_in(source, table)
        except InputError as error:
            faults.append(str(error))


def _file_name(instance: Instance, method: Method) -> str:
    """Stored batches resume by this name, so the recipe must stay."""
    content = dump_json([instance.digest, instance.name, method.identity], indent=False)
    name = re.sub(r"[^A-Za-z0-9._-]+", "_", instance.name)[:100].lstrip(".-") or "instance"
    return f"{name}.{method.name.replace(' ', '-')}.{hashlib.sha256(content).hexdigest()[:12]}.json"
