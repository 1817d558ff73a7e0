<?xml version="1.0"?>
<!-- A small arm with a gripper, made of basic shapes so that it needs no mesh files. -->
<robot name="arm">
  <material name="paint"><color rgba="0.92 0.92 0.9 1"/></material>
  <material name="steel"><color rgba="0.3 0.32 0.35 1"/></material>

  <link name="base">
    <visual>
      <origin xyz="0 0 0.04"/><geometry><cylinder radius="0.11" length="0.08"/></geometry><material name="steel"/>
    </visual>
  </link>
  <link name="turret">
    <visual>
      <origin xyz="0 0 0.06"/><geometry><cylinder radius="0.07" length="0.12"/></geometry><material name="paint"/>
    </visual>
  </link>
  <link name="upper_arm">
    <visual>
      <origin rpy="1.5708 0 0"/><geometry><cylinder radius="0.06" length="0.16"/></geometry><material name="steel"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.18"/><geometry><capsule radius="0.045" length="0.3"/></geometry><material name="paint"/>
    </visual>
  </link>
  <link name="forearm">
    <visual>
      <origin rpy="1.5708 0 0"/><geometry><cylinder radius="0.052" length="0.12"/></geometry><material name="steel"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.15"/><geometry><capsule radius="0.035" length="0.26"/></geometry><material name="paint"/>
    </visual>
  </link>
  <link name="hand">
    <visual><geometry><sphere radius="0.042"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0 0 0.055"/><geometry><box size="0.05 0.13 0.04"/></geometry><material name="paint"/></visual>
  </link>
  <link name="left_finger">
    <visual><origin xyz="0 0.008 0.04"/><geometry><box size="0.025 0.016 0.08"/></geometry><material name="steel"/></visual>
  </link>
  <link name="right_finger">
    <visual><origin xyz="0 -0.008 0.04"/><geometry><box size="0.025 0.016 0.08"/></geometry><material name="steel"/></visual>
  </link>

  <joint name="swing" type="revolute">
    <parent link="base"/><child link="turret"/><origin xyz="0 0 0.08"/><axis xyz="0 0 1"/><limit lower="-2.8" upper="2.8"/>
  </joint>
  <joint name="shoulder" type="revolute">
    <parent link="turret"/><child link="upper_arm"/><origin xyz="0 0 0.14"/><axis xyz="0 1 0"/><limit lower="-0.6" upper="1"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/><child link="forearm"/><origin xyz="0 0 0.36"/><axis xyz="0 1 0"/><limit lower="0.2" upper="1.8"/>
  </joint>
  <joint name="wrist" type="revolute">
    <parent link="forearm"/><child link="hand"/><origin xyz="0 0 0.31"/><axis xyz="0 1 0"/><limit lower="0" upper="1.6"/>
  </joint>
  <joint name="grip" type="prismatic">
    <parent link="hand"/><child link="left_finger"/><origin xyz="0 0 0.07"/><axis xyz="0 1 0"/><limit lower="0" upper="0.045"/>
  </joint>
  <joint name="grip_mirror" type="prismatic">
    <parent link="hand"/><child link="right_finger"/><origin xyz="0 0 0.07"/><axis xyz="0 1 0"/>
    <mimic joint="grip" multiplier="-1"/>
  </joint>
</robot>
