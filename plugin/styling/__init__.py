"""The colours and legend texts that layers and reports share, and the layers' renderers.

In: a layer of results. Out: the same layer, styled.
"""
