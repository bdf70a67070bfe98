"""Follows a caller on integers, with the help of an outline that says what to show on the way."""
