"""The fixed point of the model, and the demand that meets a level."""
