* Total tardiness of 6 jobs on two machines, F2.
* x_I_J is 1 when job I is at position J.
* lagflow: {"format":"lagflow-model/1","formulation":"F2","as_published":false,"instance":{"format":"lagflow-instance/1",
* lagflow: "name":"hard-n6-lag50-T0.6-R0.6-seed1","jobs":[{"id":"J1","a":36,"b":58,"lag":41,"due":86},{"id":"J2","a":75,"
* lagflow: b":14,"lag":10,"due":214},{"id":"J3","a":92,"b":2,"lag":13,"due":153},{"id":"J4","a":48,"b":32,"lag":10,"due":
* lagflow: 87},{"id":"J5","a":67,"b":50,"lag":31,"due":266},{"id":"J6","a":48,"b":92,"lag":4,"due":263}],"origin":{"schem
* lagflow: e":"hard","max_lag":50,"tardiness_factor":0.6,"due_range":0.6,"seed":1}}}
* lagflow-sha256: 439d5ec5904ff4c8594e459f1e2164a7843703183d861aa6c3cffb2a1c3bfa8b
NAME model_ee3e1525f357 FREE
ROWS
 N obj
 E position_1
 E position_2
 E position_3
 E position_4
 E position_5
 E position_6
 E job_1
 E job_2
 E job_3
 E job_4
 E job_5
 E job_6
 G idle_2
 G idle_3
 G idle_4
 G idle_5
 G idle_6
 L tardiness_1
 L tardiness_2
 L tardiness_3
 L tardiness_4
 L tardiness_5
 L tardiness_6
 L makespan
 E identity
COLUMNS
 MARKER 'MARKER' 'INTORG'
 x_1_1 position_1 1
 x_1_1 job_1 1
 x_1_1 idle_2 99
 x_1_1 idle_3 99
 x_1_1 idle_4 99
 x_1_1 idle_5 99
 x_1_1 idle_6 99
 x_1_1 tardiness_1 49
 x_1_1 tardiness_2 135
 x_1_1 tardiness_3 135
 x_1_1 tardiness_4 135
 x_1_1 tardiness_5 135
 x_1_1 tardiness_6 135
 x_1_1 makespan -99
 x_1_2 position_2 1
 x_1_2 job_1 1
 x_1_2 idle_2 -77
 x_1_2 idle_3 22
 x_1_2 idle_4 22
 x_1_2 idle_5 22
 x_1_2 idle_6 22
 x_1_2 tardiness_2 -28
 x_1_2 tardiness_3 58
 x_1_2 tardiness_4 58
 x_1_2 tardiness_5 58
 x_1_2 tardiness_6 58
 x_1_2 makespan -22
 x_1_3 position_3 1
 x_1_3 job_1 1
 x_1_3 idle_3 -77
 x_1_3 idle_4 22
 x_1_3 idle_5 22
 x_1_3 idle_6 22
 x_1_3 tardiness_3 -28
 x_1_3 tardiness_4 58
 x_1_3 tardiness_5 58
 x_1_3 tardiness_6 58
 x_1_3 makespan -22
 x_1_4 position_4 1
 x_1_4 job_1 1
 x_1_4 idle_4 -77
 x_1_4 idle_5 22
 x_1_4 idle_6 22
 x_1_4 tardiness_4 -28
 x_1_4 tardiness_5 58
 x_1_4 tardiness_6 58
 x_1_4 makespan -22
 x_1_5 position_5 1
 x_1_5 job_1 1
 x_1_5 idle_5 -77
 x_1_5 idle_6 22
 x_1_5 tardiness_5 -28
 x_1_5 tardiness_6 58
 x_1_5 makespan -22
 x_1_6 position_6 1
 x_1_6 job_1 1
 x_1_6 idle_6 -77
 x_1_6 tardiness_6 -28
 x_1_6 makespan 19
 x_2_1 position_1 1
 x_2_1 job_2 1
 x_2_1 idle_2 24
 x_2_1 idle_3 24
 x_2_1 idle_4 24
 x_2_1 idle_5 24
 x_2_1 idle_6 24
 x_2_1 tardiness_1 -115
 x_2_1 tardiness_2 99
 x_2_1 tardiness_3 99
 x_2_1 tardiness_4 99
 x_2_1 tardiness_5 99
 x_2_1 tardiness_6 99
 x_2_1 makespan -24
 x_2_2 position_2 1
 x_2_2 job_2 1
 x_2_2 idle_2 -85
 x_2_2 idle_3 -61
 x_2_2 idle_4 -61
 x_2_2 idle_5 -61
 x_2_2 idle_6 -61
 x_2_2 tardiness_2 -200
 x_2_2 tardiness_3 14
 x_2_2 tardiness_4 14
 x_2_2 tardiness_5 14
 x_2_2 tardiness_6 14
 x_2_2 makespan 61
 x_2_3 position_3 1
 x_2_3 job_2 1
 x_2_3 idle_3 -85
 x_2_3 idle_4 -61
 x_2_3 idle_5 -61
 x_2_3 idle_6 -61
 x_2_3 tardiness_3 -200
 x_2_3 tardiness_4 14
 x_2_3 tardiness_5 14
 x_2_3 tardiness_6 14
 x_2_3 makespan 61
 x_2_4 position_4 1
 x_2_4 job_2 1
 x_2_4 idle_4 -85
 x_2_4 idle_5 -61
 x_2_4 idle_6 -61
 x_2_4 tardiness_4 -200
 x_2_4 tardiness_5 14
 x_2_4 tardiness_6 14
 x_2_4 makespan 61
 x_2_5 position_5 1
 x_2_5 job_2 1
 x_2_5 idle_5 -85
 x_2_5 idle_6 -61
 x_2_5 tardiness_5 -200
 x_2_5 tardiness_6 14
 x_2_5 makespan 61
 x_2_6 position_6 1
 x_2_6 job_2 1
 x_2_6 idle_6 -85
 x_2_6 tardiness_6 -200
 x_2_6 makespan 71
 x_3_1 position_1 1
 x_3_1 job_3 1
 x_3_1 idle_2 15
 x_3_1 idle_3 15
 x_3_1 idle_4 15
 x_3_1 idle_5 15
 x_3_1 idle_6 15
 x_3_1 tardiness_1 -46
 x_3_1 tardiness_2 107
 x_3_1 tardiness_3 107
 x_3_1 tardiness_4 107
 x_3_1 tardiness_5 107
 x_3_1 tardiness_6 107
 x_3_1 makespan -15
 x_3_2 position_2 1
 x_3_2 job_3 1
 x_3_2 idle_2 -105
 x_3_2 idle_3 -90
 x_3_2 idle_4 -90
 x_3_2 idle_5 -90
 x_3_2 idle_6 -90
 x_3_2 tardiness_2 -151
 x_3_2 tardiness_3 2
 x_3_2 tardiness_4 2
 x_3_2 tardiness_5 2
 x_3_2 tardiness_6 2
 x_3_2 makespan 90
 x_3_3 position_3 1
 x_3_3 job_3 1
 x_3_3 idle_3 -105
 x_3_3 idle_4 -90
 x_3_3 idle_5 -90
 x_3_3 idle_6 -90
 x_3_3 tardiness_3 -151
 x_3_3 tardiness_4 2
 x_3_3 tardiness_5 2
 x_3_3 tardiness_6 2
 x_3_3 makespan 90
 x_3_4 position_4 1
 x_3_4 job_3 1
 x_3_4 idle_4 -105
 x_3_4 idle_5 -90
 x_3_4 idle_6 -90
 x_3_4 tardiness_4 -151
 x_3_4 tardiness_5 2
 x_3_4 tardiness_6 2
 x_3_4 makespan 90
 x_3_5 position_5 1
 x_3_5 job_3 1
 x_3_5 idle_5 -105
 x_3_5 idle_6 -90
 x_3_5 tardiness_5 -151
 x_3_5 tardiness_6 2
 x_3_5 makespan 90
 x_3_6 position_6 1
 x_3_6 job_3 1
 x_3_6 idle_6 -105
 x_3_6 tardiness_6 -151
 x_3_6 makespan 103
 x_4_1 position_1 1
 x_4_1 job_4 1
 x_4_1 idle_2 42
 x_4_1 idle_3 42
 x_4_1 idle_4 42
 x_4_1 idle_5 42
 x_4_1 idle_6 42
 x_4_1 tardiness_1 3
 x_4_1 tardiness_2 90
 x_4_1 tardiness_3 90
 x_4_1 tardiness_4 90
 x_4_1 tardiness_5 90
 x_4_1 tardiness_6 90
 x_4_1 makespan -42
 x_4_2 position_2 1
 x_4_2 job_4 1
 x_4_2 idle_2 -58
 x_4_2 idle_3 -16
 x_4_2 idle_4 -16
 x_4_2 idle_5 -16
 x_4_2 idle_6 -16
 x_4_2 tardiness_2 -55
 x_4_2 tardiness_3 32
 x_4_2 tardiness_4 32
 x_4_2 tardiness_5 32
 x_4_2 tardiness_6 32
 x_4_2 makespan 16
 x_4_3 position_3 1
 x_4_3 job_4 1
 x_4_3 idle_3 -58
 x_4_3 idle_4 -16
 x_4_3 idle_5 -16
 x_4_3 idle_6 -16
 x_4_3 tardiness_3 -55
 x_4_3 tardiness_4 32
 x_4_3 tardiness_5 32
 x_4_3 tardiness_6 32
 x_4_3 makespan 16
 x_4_4 position_4 1
 x_4_4 job_4 1
 x_4_4 idle_4 -58
 x_4_4 idle_5 -16
 x_4_4 idle_6 -16
 x_4_4 tardiness_4 -55
 x_4_4 tardiness_5 32
 x_4_4 tardiness_6 32
 x_4_4 makespan 16
 x_4_5 position_5 1
 x_4_5 job_4 1
 x_4_5 idle_5 -58
 x_4_5 idle_6 -16
 x_4_5 tardiness_5 -55
 x_4_5 tardiness_6 32
 x_4_5 makespan 16
 x_4_6 position_6 1
 x_4_6 job_4 1
 x_4_6 idle_6 -58
 x_4_6 tardiness_6 -55
 x_4_6 makespan 26
 x_5_1 position_1 1
 x_5_1 job_5 1
 x_5_1 idle_2 81
 x_5_1 idle_3 81
 x_5_1 idle_4 81
 x_5_1 idle_5 81
 x_5_1 idle_6 81
 x_5_1 tardiness_1 -118
 x_5_1 tardiness_2 148
 x_5_1 tardiness_3 148
 x_5_1 tardiness_4 148
 x_5_1 tardiness_5 148
 x_5_1 tardiness_6 148
 x_5_1 makespan -81
 x_5_2 position_2 1
 x_5_2 job_5 1
 x_5_2 idle_2 -98
 x_5_2 idle_3 -17
 x_5_2 idle_4 -17
 x_5_2 idle_5 -17
 x_5_2 idle_6 -17
 x_5_2 tardiness_2 -216
 x_5_2 tardiness_3 50
 x_5_2 tardiness_4 50
 x_5_2 tardiness_5 50
 x_5_2 tardiness_6 50
 x_5_2 makespan 17
 x_5_3 position_3 1
 x_5_3 job_5 1
 x_5_3 idle_3 -98
 x_5_3 idle_4 -17
 x_5_3 idle_5 -17
 x_5_3 idle_6 -17
 x_5_3 tardiness_3 -216
 x_5_3 tardiness_4 50
 x_5_3 tardiness_5 50
 x_5_3 tardiness_6 50
 x_5_3 makespan 17
 x_5_4 position_4 1
 x_5_4 job_5 1
 x_5_4 idle_4 -98
 x_5_4 idle_5 -17
 x_5_4 idle_6 -17
 x_5_4 tardiness_4 -216
 x_5_4 tardiness_5 50
 x_5_4 tardiness_6 50
 x_5_4 makespan 17
 x_5_5 position_5 1
 x_5_5 job_5 1
 x_5_5 idle_5 -98
 x_5_5 idle_6 -17
 x_5_5 tardiness_5 -216
 x_5_5 tardiness_6 50
 x_5_5 makespan 17
 x_5_6 position_6 1
 x_5_6 job_5 1
 x_5_6 idle_6 -98
 x_5_6 tardiness_6 -216
 x_5_6 makespan 48
 x_6_1 position_1 1
 x_6_1 job_6 1
 x_6_1 idle_2 96
 x_6_1 idle_3 96
 x_6_1 idle_4 96
 x_6_1 idle_5 96
 x_6_1 idle_6 96
 x_6_1 tardiness_1 -119
 x_6_1 tardiness_2 144
 x_6_1 tardiness_3 144
 x_6_1 tardiness_4 144
 x_6_1 tardiness_5 144
 x_6_1 tardiness_6 144
 x_6_1 makespan -96
 x_6_2 position_2 1
 x_6_2 job_6 1
 x_6_2 idle_2 -52
 x_6_2 idle_3 44
 x_6_2 idle_4 44
 x_6_2 idle_5 44
 x_6_2 idle_6 44
 x_6_2 tardiness_2 -171
 x_6_2 tardiness_3 92
 x_6_2 tardiness_4 92
 x_6_2 tardiness_5 92
 x_6_2 tardiness_6 92
 x_6_2 makespan -44
 x_6_3 position_3 1
 x_6_3 job_6 1
 x_6_3 idle_3 -52
 x_6_3 idle_4 44
 x_6_3 idle_5 44
 x_6_3 idle_6 44
 x_6_3 tardiness_3 -171
 x_6_3 tardiness_4 92
 x_6_3 tardiness_5 92
 x_6_3 tardiness_6 92
 x_6_3 makespan -44
 x_6_4 position_4 1
 x_6_4 job_6 1
 x_6_4 idle_4 -52
 x_6_4 idle_5 44
 x_6_4 idle_6 44
 x_6_4 tardiness_4 -171
 x_6_4 tardiness_5 92
 x_6_4 tardiness_6 92
 x_6_4 makespan -44
 x_6_5 position_5 1
 x_6_5 job_6 1
 x_6_5 idle_5 -52
 x_6_5 idle_6 44
 x_6_5 tardiness_5 -171
 x_6_5 tardiness_6 92
 x_6_5 makespan -44
 x_6_6 position_6 1
 x_6_6 job_6 1
 x_6_6 idle_6 -52
 x_6_6 tardiness_6 -171
 x_6_6 makespan -40
 MARKER 'MARKER' 'INTEND'
 T_1 obj 1
 T_1 tardiness_1 -1
 T_2 obj 1
 T_2 tardiness_2 -1
 T_3 obj 1
 T_3 tardiness_3 -1
 T_4 obj 1
 T_4 tardiness_4 -1
 T_5 obj 1
 T_5 tardiness_5 -1
 T_6 obj 1
 T_6 tardiness_6 -1
 I_2 idle_2 1
 I_2 idle_3 1
 I_2 idle_4 1
 I_2 idle_5 1
 I_2 idle_6 1
 I_2 tardiness_2 1
 I_2 tardiness_3 1
 I_2 tardiness_4 1
 I_2 tardiness_5 1
 I_2 tardiness_6 1
 I_2 makespan -1
 I_3 idle_3 1
 I_3 idle_4 1
 I_3 idle_5 1
 I_3 idle_6 1
 I_3 tardiness_3 1
 I_3 tardiness_4 1
 I_3 tardiness_5 1
 I_3 tardiness_6 1
 I_3 makespan -1
 I_4 idle_4 1
 I_4 idle_5 1
 I_4 idle_6 1
 I_4 tardiness_4 1
 I_4 tardiness_5 1
 I_4 tardiness_6 1
 I_4 makespan -1
 I_5 idle_5 1
 I_5 idle_6 1
 I_5 tardiness_5 1
 I_5 tardiness_6 1
 I_5 makespan -1
 I_6 idle_6 1
 I_6 tardiness_6 1
 I_6 makespan -1
 model_ee3e1525f357 identity 1
RHS
 RHS position_1 1
 RHS position_2 1
 RHS position_3 1
 RHS position_4 1
 RHS position_5 1
 RHS position_6 1
 RHS job_1 1
 RHS job_2 1
 RHS job_3 1
 RHS job_4 1
 RHS job_5 1
 RHS job_6 1
 RHS identity 1
BOUNDS
 UP BND x_1_1 1
 UP BND x_1_2 1
 UP BND x_1_3 1
 UP BND x_1_4 1
 UP BND x_1_5 1
 UP BND x_1_6 1
 UP BND x_2_1 1
 UP BND x_2_2 1
 UP BND x_2_3 1
 UP BND x_2_4 1
 UP BND x_2_5 1
 UP BND x_2_6 1
 UP BND x_3_1 1
 UP BND x_3_2 1
 UP BND x_3_3 1
 UP BND x_3_4 1
 UP BND x_3_5 1
 UP BND x_3_6 1
 UP BND x_4_1 1
 UP BND x_4_2 1
 UP BND x_4_3 1
 UP BND x_4_4 1
 UP BND x_4_5 1
 UP BND x_4_6 1
 UP BND x_5_1 1
 UP BND x_5_2 1
 UP BND x_5_3 1
 UP BND x_5_4 1
 UP BND x_5_5 1
 UP BND x_5_6 1
 UP BND x_6_1 1
 UP BND x_6_2 1
 UP BND x_6_3 1
 UP BND x_6_4 1
 UP BND x_6_5 1
 UP BND x_6_6 1
ENDATA
