"""A floor on a file: each event and the plan that answers it are one transaction."""
