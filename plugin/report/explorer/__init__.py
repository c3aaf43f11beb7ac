"""A report's map that pans and zooms, with its list of places and its still picture.

``layers`` says what to show, ``fitting`` packs it into a bounded size, and ``section`` adds it to
a page. The script that draws it is in ``resources/report``.
"""
