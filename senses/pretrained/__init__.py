"""Optional encoders with pretrained weights. Each loads its package only when it is used."""
