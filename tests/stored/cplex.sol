<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="model.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="457"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="118"
   writeLevel="1"/>
 <quality
   epInt="9.9999999999999995e-07"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="381"
   maxSlack="35"/>
 <linearConstraints>
  <constraint name="position_1" index="0" slack="0"/>
  <constraint name="position_2" index="1" slack="0"/>
  <constraint name="position_3" index="2" slack="0"/>
  <constraint name="position_4" index="3" slack="0"/>
  <constraint name="position_5" index="4" slack="0"/>
  <constraint name="position_6" index="5" slack="0"/>
  <constraint name="job_1" index="6" slack="0"/>
  <constraint name="job_2" index="7" slack="0"/>
  <constraint name="job_3" index="8" slack="0"/>
  <constraint name="job_4" index="9" slack="0"/>
  <constraint name="job_5" index="10" slack="0"/>
  <constraint name="job_6" index="11" slack="0"/>
  <constraint name="machine1_1" index="12" slack="0"/>
  <constraint name="machine1_2" index="13" slack="0"/>
  <constraint name="machine1_3" index="14" slack="0"/>
  <constraint name="machine1_4" index="15" slack="0"/>
  <constraint name="machine1_5" index="16" slack="0"/>
  <constraint name="machine1_6" index="17" slack="0"/>
  <constraint name="lag_1" index="18" slack="0"/>
  <constraint name="lag_2" index="19" slack="0"/>
  <constraint name="lag_3" index="20" slack="28"/>
  <constraint name="lag_4" index="21" slack="0"/>
  <constraint name="lag_5" index="22" slack="0"/>
  <constraint name="lag_6" index="23" slack="0"/>
  <constraint name="machine2_2" index="24" slack="35"/>
  <constraint name="machine2_3" index="25" slack="14"/>
  <constraint name="machine2_4" index="26" slack="0"/>
  <constraint name="machine2_5" index="27" slack="2"/>
  <constraint name="machine2_6" index="28" slack="24"/>
  <constraint name="tardiness_1" index="29" slack="0"/>
  <constraint name="tardiness_2" index="30" slack="0"/>
  <constraint name="tardiness_3" index="31" slack="-3"/>
  <constraint name="tardiness_4" index="32" slack="0"/>
  <constraint name="tardiness_5" index="33" slack="0"/>
  <constraint name="tardiness_6" index="34" slack="0"/>
  <constraint name="not_first_2" index="35" slack="0"/>
  <constraint name="not_first_5" index="36" slack="0"/>
  <constraint name="least_end_1" index="37" slack="0"/>
  <constraint name="least_tardiness_1" index="38" slack="0"/>
  <constraint name="least_end_2" index="39" slack="0"/>
  <constraint name="least_tardiness_2" index="40" slack="0"/>
  <constraint name="least_end_3" index="41" slack="-28"/>
  <constraint name="least_tardiness_3" index="42" slack="0"/>
  <constraint name="least_end_4" index="43" slack="-8"/>
  <constraint name="least_tardiness_4" index="44" slack="-8"/>
  <constraint name="least_end_5" index="45" slack="0"/>
  <constraint name="least_tardiness_5" index="46" slack="0"/>
  <constraint name="least_end_6" index="47" slack="0"/>
  <constraint name="least_tardiness_6" index="48" slack="0"/>
  <constraint name="identity" index="49" slack="0"/>
 </linearConstraints>
 <variables>
  <variable name="T_1" index="0" value="3"/>
  <variable name="T_2" index="1" value="97"/>
  <variable name="T_3" index="2" value="0"/>
  <variable name="T_4" index="3" value="40"/>
  <variable name="T_5" index="4" value="89"/>
  <variable name="T_6" index="5" value="228"/>
  <variable name="x_1_1" index="6" value="0"/>
  <variable name="x_2_1" index="7" value="0"/>
  <variable name="x_3_1" index="8" value="-0"/>
  <variable name="x_4_1" index="9" value="1"/>
  <variable name="x_5_1" index="10" value="0"/>
  <variable name="x_6_1" index="11" value="-0"/>
  <variable name="x_1_2" index="12" value="1"/>
  <variable name="x_2_2" index="13" value="-0"/>
  <variable name="x_3_2" index="14" value="0"/>
  <variable name="x_4_2" index="15" value="-0"/>
  <variable name="x_5_2" index="16" value="-0"/>
  <variable name="x_6_2" index="17" value="0"/>
  <variable name="x_1_3" index="18" value="0"/>
  <variable name="x_2_3" index="19" value="1"/>
  <variable name="x_3_3" index="20" value="-0"/>
  <variable name="x_4_3" index="21" value="0"/>
  <variable name="x_5_3" index="22" value="-0"/>
  <variable name="x_6_3" index="23" value="0"/>
  <variable name="x_1_4" index="24" value="-0"/>
  <variable name="x_2_4" index="25" value="0"/>
  <variable name="x_3_4" index="26" value="-0"/>
  <variable name="x_4_4" index="27" value="-0"/>
  <variable name="x_5_4" index="28" value="0"/>
  <variable name="x_6_4" index="29" value="1"/>
  <variable name="x_1_5" index="30" value="-0"/>
  <variable name="x_2_5" index="31" value="0"/>
  <variable name="x_3_5" index="32" value="-0"/>
  <variable name="x_4_5" index="33" value="-0"/>
  <variable name="x_5_5" index="34" value="1"/>
  <variable name="x_6_5" index="35" value="-0"/>
  <variable name="x_1_6" index="36" value="-0"/>
  <variable name="x_2_6" index="37" value="0"/>
  <variable name="x_3_6" index="38" value="1"/>
  <variable name="x_4_6" index="39" value="-0"/>
  <variable name="x_5_6" index="40" value="-0"/>
  <variable name="x_6_6" index="41" value="-0"/>
  <variable name="C_1_1" index="42" value="48"/>
  <variable name="C_2_1" index="43" value="84"/>
  <variable name="C_3_1" index="44" value="159"/>
  <variable name="C_4_1" index="45" value="207"/>
  <variable name="C_5_1" index="46" value="274"/>
  <variable name="C_6_1" index="47" value="366"/>
  <variable name="C_1_2" index="48" value="90"/>
  <variable name="C_2_2" index="49" value="183"/>
  <variable name="C_3_2" index="50" value="211"/>
  <variable name="C_4_2" index="51" value="303"/>
  <variable name="C_5_2" index="52" value="355"/>
  <variable name="C_6_2" index="53" value="381"/>
  <variable name="model_9eb854b9a017" index="54" value="1"/>
 </variables>
</CPLEXSolution>
