"""From a notebook and its parameters to a folder of reports. Knows no mathematics."""


class PublishingError(Exception):
    """A chapter failed for a reason other than the user's input."""
