"""Reading hubs and tables into forecast frames and observations. Nothing here knows of the store."""
