"""Checking a site before a job: its file, its computer and its devices."""

from qc.doctor.check import Check, refused
from qc.doctor.examination import examine
