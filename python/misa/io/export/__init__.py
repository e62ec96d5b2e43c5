"""From a plant's tables, such as an ERP's export, to an instance."""
