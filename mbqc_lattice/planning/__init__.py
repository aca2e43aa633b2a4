"""From a program to sweeps: which row does which gate and which link, when."""
