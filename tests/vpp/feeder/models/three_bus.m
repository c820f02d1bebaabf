function mpc = three_bus
%THREE_BUS  A 10 kV feeder in ohms and kW, as MATPOWER's distribution cases are written.
mpc.version = '2';
mpc.baseMVA = 5;
%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [ %% in kW
	1	3	0	0	0	0	1	1	0	10	1	1	1;
	2	1	0	0	0	0	1	1	0	10	1	1.1	0.9;
	7	1	900	0	0	0	1	1	0	10	1	1.1	0.9;
];
mpc.gen = [
	1	0	0	10	-10	1	100	1	10	0;
];
mpc.branch = [ %% in ohms; the last is an open tie
	1	2	4	0	0	2	0	0	0	0	1	-360	360;
	2	7	6	0	0	0	0	0	0	0	1	-360	360;
	1	7	1	1	0	0	0	0	0	0	0	-360	360;
];
mpc.bus_name = {'Head; 100%'; 'Middle'; 'End'};

[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV, ZONE, VMAX, VMIN] = idx_bus;
[F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
Vbase = mpc.bus(1, BASE_KV) * 1e3;
Sbase = mpc.baseMVA * 1e6;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (Vbase^2 / Sbase);
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
