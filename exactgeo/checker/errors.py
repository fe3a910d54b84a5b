"""Why a check ends without a proof."""


class Rejected(Exception):
    """The certificate does not prove its claim."""


class TooLarge(Rejected):
    """The certificate may be true, but the checker will not find out."""
