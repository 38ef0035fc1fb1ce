from .running import table
from .subject import Subject, Visit

__all__ = ["Subject", "Visit", "table"]
