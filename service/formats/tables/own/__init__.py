"""What the readers of anyone's own table share."""
