"""The app's tabs, one module each, and the parts that they are made of. See `tabs.shared`."""
