"""The one error and the one warning that riskbook raises on purpose."""


class InputError(ValueError):
    """An argument, parameter or file that cannot be used. The message names cause and mend."""


class AccuracyWarning(UserWarning):
    """A result that misses its stated accuracy. The message gives the error reached."""
