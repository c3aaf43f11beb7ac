"""The public functions as people call them from Python. The plugin and its workers never come here.

In: GeoDataFrames, graphs, GeoSeries or plain lines. Out: the results of the functions on arrays, in
the input's CRS and ids, which print their verdict and plot themselves.
"""
