"""Find which of a file's variables hold Hs, wind and so on, in what unit and convention.

``recognise`` is the entry point. It gives a ``Recipe`` for each variable of the hindcast, which
says what to read from the file and how to convert it.
"""
