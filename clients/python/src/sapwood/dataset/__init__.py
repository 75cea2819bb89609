"""Labelled datasets from recipes; see docs/datasets.md."""

from sapwood.dataset.masks import decode_rle
from sapwood.dataset.ranges import RecipeError
from sapwood.dataset.recipe import Recipe
from sapwood.dataset.sample import Sample, make_sample

__all__ = ["Recipe", "RecipeError", "Sample", "decode_rle", "make_sample"]
