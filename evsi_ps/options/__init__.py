"""Every option, declared once. Python, the command line, analysis files, the app and R read these declarations."""
