"""The layers' renderers, in the colours and legend texts of the core's ``palette``.

In: a layer of results. Out: the same layer, styled.
"""

from ...core.wording import palette as palette
