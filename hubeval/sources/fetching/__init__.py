"""What fetching a hub from git and from S3 have in common."""
