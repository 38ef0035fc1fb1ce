"""A model in another language, which can check a certificate against its own constraints."""

from dataclasses import dataclass

from streamline.certificate.format import Certificate
from streamline.importers.written import Written
from streamline.verify.verdict import Verdict


@dataclass(eq=False)
class Source(Written):
    """What each reader makes."""

    def verdict(self, certificate: Certificate) -> Verdict:
        """Check a certificate against the constraints as they were written."""
        from streamline.importers.checking import check_certificate

        return check_certificate(self, certificate)
