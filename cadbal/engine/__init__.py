"""An engine's cylinders, rods and pistons, as typed in the job or recognised on the model."""
