"""The daemon: the recorder in the main process, with QC and HTTP in processes that it watches."""
