"""What `value`, `trade` and `invest` share: their options, their plant, and the history that they replay."""
