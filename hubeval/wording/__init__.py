"""The words for what hubeval says: labels, numbers, and a template for each finding."""
