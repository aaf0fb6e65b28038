"""Methods whose gates join neighbours on a heavy-hex chip: `line` shifts, and `star` rotates."""
