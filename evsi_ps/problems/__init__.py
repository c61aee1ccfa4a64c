"""The three problems of Hironaka and Goda (arXiv:2111.12278), and their convergence study."""

from ..options.declaring import show_without_types
from .convergence import Reproduction, reproduce
from .paper import Problem, problem_1, problem_2, problem_3

__all__ = ["Problem", "Reproduction", "problem_1", "problem_2", "problem_3", "reproduce"]

show_without_types(globals())
