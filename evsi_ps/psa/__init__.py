"""The validated draws, and which column plays which role."""
