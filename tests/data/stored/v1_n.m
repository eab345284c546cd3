nT = [5 5];
nR = [2 3 2 2];
D = [1 1 1 1];
A = [1 1;
  1 1;
  1 1;
  1 1];
direct_tx_rx = [0 0;
  0 1;
  1 2;
  1 3];
% names: {"tx_names": ["north", 7]}
iagraph_version = [1];
