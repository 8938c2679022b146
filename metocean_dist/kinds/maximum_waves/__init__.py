"""The kind ``maximum_waves``: the highest individual wave and crest of a return period."""
