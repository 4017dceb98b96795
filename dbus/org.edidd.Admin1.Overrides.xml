<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.edidd.Admin1.Overrides:

    Makes the kernel use another EDID for a connector, with polkit's consent. The bus name is
    org.edidd.Admin1, and the object is /org/edidd/Admin1.
  -->
  <interface name="org.edidd.Admin1.Overrides">
    <!--
      Try:
      @since: 0.5.0

      Loads an EDID on a connector, and returns when it is in force. It is reverted after 20
      seconds, or as soon as you leave the bus. The options are enable and any_monitor (b), and one
      that you leave out stays as it is in the monitor's override. The result has warnings (as),
      the seconds that are left (u), and pending (b) if the driver will read the EDID only at the
      next docking.
    -->
    <method name="Try">
      <arg name="connector" type="s" direction="in"/>
      <arg name="edid" type="ay" direction="in">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="trial" type="a{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In2" value="QVariantMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
    </method>

    <!--
      Keep:
      @since: 0.5.0

      Confirms your trial on a connector. The second argument says how long the override lasts:
      caller (until you leave the bus), boot (until the next boot) or persistent.
    -->
    <method name="Keep">
      <arg name="connector" type="s" direction="in"/>
      <arg name="lasting" type="s" direction="in"/>
    </method>

    <!--
      Revert:
      @since: 0.5.0

      Ends your trial on a connector, or else what you have kept as the caller, and restores what
      was there before.
    -->
    <method name="Revert">
      <arg name="connector" type="s" direction="in"/>
    </method>

    <!--
      Remove:
      @since: 0.5.0

      Removes the overrides of a connector's monitor, or the one that a monitor_id, port or file of
      List names. The option temporary (b) leaves a persistent one. The option all (b) goes with an
      empty name. Only root can remove an override that is installed for boot, with edidctl.
    -->
    <method name="Remove">
      <arg name="selector" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
    </method>

    <!--
      List:
      @since: 0.5.0

      Returns every override, as "edidctl override list" does. Anyone may call it.
    -->
    <method name="List">
      <arg name="overrides" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!--
      Changed:
      @since: 0.5.0

      Tells that List has changed. While the service is not running, a change by root or by a
      hotplug shows only in the daemon's Overridden and Edid.
    -->
    <signal name="Changed"/>
  </interface>
</node>
