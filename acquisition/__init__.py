"""Getting data in and keeping it: settings, plan, recorder, survey store, file formats."""
