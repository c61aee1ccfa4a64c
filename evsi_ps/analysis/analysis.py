"""What is asked: the PSA's source, the population, and each study with its terms."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ..design.costing import Costing
from ..design.timeline import on_its_timeline
from ..errors import InputError, blaming
from ..loading.source import load
from ..measures.cross_checks.checked import cross_check_of
from ..measures.valuing.columns import check_width
from ..measures.valuing.data_sets import checked_inputs, checked_sizes
from ..measures.valuing.simulation import Studies, named_designs, sizes_along
from ..options.declaring import Kind, by_design, is_given
from ..options.population import Population
from ..options.reading import Source
from ..options.settings import Settings
from ..options.study import StudyOptions
from ..options.terms import Terms, split_by_design
from ..phrasing import argument
from ..psa.draws import Draws
from ..psa.psa import PSA
from ..smoothing.methods import resolve
from ..studies.base import SizeName, Study


@dataclass(frozen=True)
class Proposal(StudyOptions):
    """One study. It has no design if it is given by its summaries, and no sizes if they are to be chosen."""

    if TYPE_CHECKING:  # the options are declared below the designs, and cannot name their type
        study: Study | None = None
    terms: Terms = field(default_factory=Terms)
    own_population: Mapping[str, Any] = field(default_factory=dict)  # options that differ from the analysis's

    @property
    def axis(self) -> SizeName:
        return self.study.axis if self.study else "n"

    @property
    def has_sizes(self) -> bool:
        return self.n is not None or self.follow_up is not None

    @property
    def design(self) -> Study | None:
        """As it is simulated."""
        return self.study and on_its_timeline(self.study, self.terms)

    def costing(self, population: Population) -> Costing:
        return Costing(replace(population, **self.own_population), self.terms, self.axis)

    def check(self, draws: Draws, population: Population | None) -> None:
        if self.study:
            with blaming("study"):
                checked_inputs(draws, self.study)
        if self.study and self.has_sizes:
            with blaming("n" if self.n is not None else "follow_up"):
                checked_sizes(sizes_along(self.axis, self.n, self.follow_up), self.axis)
        self.terms.check_strategies(draws.strategies)
        if population:
            self.costing(population)


@dataclass(frozen=True)
class Analysis:
    source: Source | PSA
    settings: Settings = field(default_factory=Settings)
    population: Population | None = None
    proposals: tuple[Proposal, ...] = (Proposal(),)  # a lone one may have no name

    @property
    def has_a_study(self) -> bool:
        of_a_study = self.settings.summaries is not None or self.settings.repeats is not None
        return of_a_study or any(proposal.study or proposal.has_sizes for proposal in self.proposals)

    @property
    def has_terms(self) -> bool:
        return any(proposal.terms.given() or proposal.own_population for proposal in self.proposals)

    @property
    def psa(self) -> PSA:
        return self.source if isinstance(self.source, PSA) else load(self.source)

    def checked(self) -> Analysis:
        """With its PSA loaded, and all that names a column or a strategy checked against that."""
        psa, settings = self.psa, self.settings
        if settings.wtp is not None:
            with blaming("wtp"):
                psa.draws.wtp_grid(settings.wtp)
        if settings.method is not None and not cross_check_of(settings.method):
            with blaming("method"):
                resolve(settings.method)
        if settings.summaries is not None:
            with blaming("summaries"):
                psa.draws.inputs(settings.summaries, "summaries")
        if not isinstance(settings.groups, Mapping | None):
            raise InputError(f"{argument('groups')} must give each group of parameters a name.")
        for name, members in (settings.groups or {}).items():
            with blaming(f"groups.{name}"):
                check_width(psa.draws.inputs(members, "groups"), "groups")
        for proposal in self.proposals:
            with blaming(study=proposal.name):
                proposal.check(psa.draws, self.population)
        return replace(self, source=psa)

    def _with_designs(self, study: Studies) -> tuple[Proposal, ...]:
        """Studies that it has already keep their terms, so their names must match."""
        designs = named_designs(study)
        if not any(proposal.study for proposal in self.proposals):
            return tuple(Proposal(design, name=name) for name, design in designs.items())
        designs = by_design(designs, [proposal.name for proposal in self.proposals], "study")
        return tuple(replace(proposal, study=designs[proposal.name]) for proposal in self.proposals)

    def with_options(self, keywords: Mapping[str, Any]) -> Analysis:
        """With the keywords of `report`, or flags, in place of what it had. Some may be dicts by design."""
        given = {name: value for name, value in keywords.items() if is_given(value)}
        proposals = self._with_designs(given["study"]) if "study" in given else self.proposals
        names = [proposal.name for proposal in proposals]
        sizes = {axis: by_design(given[axis], names, axis) for axis in Proposal.names(Kind.GRID) if axis in given}
        shared = {name: value for name, value in Population.among(given).items() if not isinstance(value, Mapping)}

        def changed(proposal: Proposal, own: Mapping[str, Any]) -> Proposal:
            of_people = {**proposal.own_population, **Population.among(own)}
            return replace(
                proposal,
                **{axis: each[proposal.name] for axis, each in sizes.items()},
                terms=replace(proposal.terms, **Terms.among(own)),
                own_population={name: value for name, value in of_people.items() if name not in shared},
            )

        population = self.population
        if population or shared.keys() & {"population", "horizon", "population_by_year"}:
            population = replace(population, **shared) if population else Population(**shared)
        proposals = tuple(map(changed, proposals, split_by_design(given, names).values()))
        return Analysis(self.source, replace(self.settings, **Settings.among(given)), population, proposals)
