"""Files in and out: agency downloads, dataset folders and exports."""
