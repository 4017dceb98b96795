<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.edidd.Edid1.Connector:

    At /org/edidd/Edid1/card0_DP_1: the name in sysfs, with each dash as an underscore.
  -->
  <interface name="org.edidd.Edid1.Connector">
    <!--
      Name:

      HDMI-A-1
    -->
    <property name="Name" type="s" access="read"/>

    <!--
      Card:

      card0
    -->
    <property name="Card" type="s" access="read"/>

    <!--
      Type:

      HDMI-A
    -->
    <property name="Type" type="s" access="read"/>

    <!--
      Driver:

      i915
    -->
    <property name="Driver" type="s" access="read"/>

    <!--
      Status:

      connected, disconnected or unknown, as the kernel says.
    -->
    <property name="Status" type="s" access="read"/>

    <!--
      Builtin:

      True for eDP, LVDS, DSI and DPI.
    -->
    <property name="Builtin" type="b" access="read"/>

    <!--
      Port:

      pci-0000:00:02.0/HDMI-A-1: where the card is, the type, and the rank among the card's
      connectors of that type. Unique, and the same at the next boot. Behind an MST hub it may
      differ at the next docking.
    -->
    <property name="Port" type="s" access="read"/>

    <!--
      ConnectorId:

      Its number in the KMS API, which RandR has as CONNECTOR_ID. 0 if the kernel does not show it.
    -->
    <property name="ConnectorId" type="u" access="read"/>

    <!--
      EdidSource:

      sysfs, i2c, or empty.
    -->
    <property name="EdidSource" type="s" access="read"/>

    <!--
      I2cBus:

      /dev/i2c-4, or empty.
    -->
    <property name="I2cBus" type="s" access="read"/>

    <!--
      Error:

      Why a connected connector has no EDID, or empty. For people: the wording may change.
    -->
    <property name="Error" type="s" access="read"/>

    <!--
      Overridden:

      True while drm.edid_firmware names a file for this connector.
    -->
    <property name="Overridden" type="b" access="read"/>

    <!--
      Disconnects:

      How often this port has lost its monitor since the daemon started, also within the grace time.
    -->
    <property name="Disconnects" type="u" access="read"/>

    <!--
      DisconnectTimesUs:

      The times of the last eight, oldest first, in microseconds since 1970.
    -->
    <property name="DisconnectTimesUs" type="at" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;qulonglong&gt;"/>
    </property>

    <!--
      IsLit:

      Whether the computer sends this connector a picture. The monitor may be switched off all the
      same. It is a method, since the kernel sends no event when this changes.
    -->
    <method name="IsLit">
      <arg name="lit" type="b" direction="out"/>
    </method>

    <!--
      Diagnose:

      Gives the findings of "edidctl doctor" for this connector, in the same order. Each has the
      texts severity, code, basis, source, message, advice and command, and a key with no value is
      left out. The wants are values such as 3840x2160@120, 144hz, hdr, vrr, audio and 10-bit, and
      their answers come first. A value that is not known gets InvalidArgs. No option has a meaning
      yet. Findings that need KMS, a new I2C read or root are left out.
    -->
    <method name="Diagnose">
      <arg name="wants" type="as" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="findings" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!--
      DiagnosisChanged:

      The findings may have changed, so call Diagnose again.
    -->
    <signal name="DiagnosisChanged"/>
  </interface>
</node>
