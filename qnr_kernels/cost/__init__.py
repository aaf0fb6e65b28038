"""What a circuit costs on a device or an error-corrected machine."""
