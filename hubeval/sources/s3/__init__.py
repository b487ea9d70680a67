"""Copying a hub from an S3 bucket."""
