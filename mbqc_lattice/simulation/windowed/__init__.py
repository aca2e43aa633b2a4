"""Surface-code schedules whose bases wait for the decoder, simulated with a decoder that never looks ahead."""
