"""Request and response models of the Sectoral API."""
