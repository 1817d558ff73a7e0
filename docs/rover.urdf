<?xml version="1.0"?>
<!-- The guide's rover. It is in metres, with Z up, and drives along +Y. -->
<robot name="rover">
  <material name="paint"><color rgba="0.9 0.35 0.05 1"/></material>
  <material name="white"><color rgba="0.9 0.9 0.9 1"/></material>
  <material name="rubber"><color rgba="0.1 0.1 0.1 1"/></material>
  <material name="panel"><color rgba="0.05 0.12 0.4 1"/></material>

  <link name="body">
    <visual><origin xyz="0 0 0.6"/><geometry><box size="1.1 2 0.4"/></geometry><material name="paint"/></visual>
    <visual><origin xyz="0 -0.45 0.86"/><geometry><box size="1.3 1 0.04"/></geometry><material name="panel"/></visual>
    <visual><origin xyz="0 0.55 1.15"/><geometry><cylinder radius="0.04" length="0.7"/></geometry><material name="white"/></visual>
    <visual><origin xyz="-0.72 -0.75 0.32" rpy="0 1.5708 0"/><geometry><cylinder radius="0.32" length="0.26"/></geometry><material name="rubber"/></visual>
    <visual><origin xyz="-0.72 -0.75 0.32" rpy="0 1.5708 0"/><geometry><cylinder radius="0.14" length="0.3"/></geometry><material name="white"/></visual>
    <visual><origin xyz="-0.72 0 0.32" rpy="0 1.5708 0"/><geometry><cylinder radius="0.32" length="0.26"/></geometry><material name="rubber"/></visual>
    <visual><origin xyz="-0.72 0 0.32" rpy="0 1.5708 0"/><geometry><cylinder radius="0.14" length="0.3"/></geometry><material name="white"/></visual>
    <visual><origin xyz="-0.72 0.75 0.32" rpy="0 1.5708 0"/><geometry><cylinder radius="0.32" length="0.26"/></geometry><material name="rubber"/></visual>
    <visual><origin xyz="-0.72 0.75 0.32" rpy="0 1.5708 0"/><geometry><cylinder radius="0.14" length="0.3"/></geometry><material name="white"/></visual>
    <visual><origin xyz="0.72 -0.75 0.32" rpy="0 1.5708 0"/><geometry><cylinder radius="0.32" length="0.26"/></geometry><material name="rubber"/></visual>
    <visual><origin xyz="0.72 -0.75 0.32" rpy="0 1.5708 0"/><geometry><cylinder radius="0.14" length="0.3"/></geometry><material name="white"/></visual>
    <visual><origin xyz="0.72 0 0.32" rpy="0 1.5708 0"/><geometry><cylinder radius="0.32" length="0.26"/></geometry><material name="rubber"/></visual>
    <visual><origin xyz="0.72 0 0.32" rpy="0 1.5708 0"/><geometry><cylinder radius="0.14" length="0.3"/></geometry><material name="white"/></visual>
    <visual><origin xyz="0.72 0.75 0.32" rpy="0 1.5708 0"/><geometry><cylinder radius="0.32" length="0.26"/></geometry><material name="rubber"/></visual>
    <visual><origin xyz="0.72 0.75 0.32" rpy="0 1.5708 0"/><geometry><cylinder radius="0.14" length="0.3"/></geometry><material name="white"/></visual>
  </link>

  <link name="head">
    <visual><origin xyz="0 0 0.1"/><geometry><box size="0.55 0.25 0.2"/></geometry><material name="white"/></visual>
    <visual><origin xyz="-0.15 0.14 0.1" rpy="1.5708 0 0"/><geometry><cylinder radius="0.07" length="0.1"/></geometry><material name="rubber"/></visual>
    <visual><origin xyz="0.15 0.14 0.1" rpy="1.5708 0 0"/><geometry><cylinder radius="0.07" length="0.1"/></geometry><material name="rubber"/></visual>
  </link>

  <joint name="neck" type="continuous">
    <parent link="body"/>
    <child link="head"/>
    <origin xyz="0 0.55 1.5"/>
    <axis xyz="0 0 1"/>
  </joint>
</robot>
