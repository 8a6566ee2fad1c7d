"""The mathematics, on plain arrays.

Age is the last axis, and every axis before it counts populations. An age interval has a `start` and a
`width`; an open one is infinitely wide. Populations with fewer intervals than others are padded at the end
with intervals of no width, in which nothing happens.
"""
