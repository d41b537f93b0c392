"""The watched folder: taking a seismograph's files as they land."""

from acquisition.watching.watcher import watch_folder
