"""The site file: one TOML file that describes a recording job."""

from acquisition.site.loading import load_site
from acquisition.site.model import Device, Site
