"""Optional steps before a comparison: merging near copies, and keeping to the common ground.

``Segments`` in, ``Segments`` out, with the ids of the lines that they came from.
"""
