function mpc = three_buses
% Plants at 10 and 30 $/MWh feed 90 MW over equal lines. The rating of line 1-3 holds the first to 60 MW.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	1	3	0	0	0	0	1	1	0	230	1	1.1	0.9;
	2	2	0	0	0	0	1	1	0	230	1	1.1	0.9;
	3	1	90	0	0	0	1	1	0	230	1	1.1	0.9;
];
mpc.gen = [
	1	0	0	0	0	1	100	1	100	0;
	2	0	0	0	0	1	100	1	100	0;
];
mpc.branch = [
	1	2	0	0.1	0	0	0	0	0	0	1;
	2	3	0	0.1	0	0	0	0	0	0	1;
	1	3	0	0.1	0	50	0	0	0	0	1;
];
mpc.gencost = [
	2	0	0	2	10	0;
	2	0	0	2	30	0;
];
