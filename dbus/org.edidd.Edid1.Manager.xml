<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.edidd.Edid1.Manager:

    The entry point, at /org/edidd/Edid1. That object also has org.freedesktop.DBus.ObjectManager.
    The names of our own errors start with org.edidd.Edid1.Error.
  -->
  <interface name="org.edidd.Edid1.Manager">
    <!--
      Version:
      @since: 0.1.0

      The version of the daemon.
    -->
    <property name="Version" type="s" access="read"/>

    <!--
      Connectors:
      @since: 0.1.0

      The objects of all connectors, with or without a monitor, sorted by path.
    -->
    <property name="Connectors" type="ao" access="read"/>

    <!--
      Monitors:
      @since: 0.1.0

      The objects of the connectors that have a monitor with an EDID, sorted by path. Each tile of a
      tiled display is listed.
    -->
    <property name="Monitors" type="ao" access="read"/>

    <!--
      Displays:
      @since: 0.4.0

      One object for each physical display, sorted by path. A tiled display appears once, as its
      first connected tile by row and then column. Tiles that cannot be paired for certain each
      count as a display.
    -->
    <property name="Displays" type="ao" access="read"/>

    <!--
      PendingCards:
      @since: 0.4.0

      The graphics cards that have not answered since the daemon started. While a card is listed,
      its connectors are missing, so do not assume that its monitors are gone.
    -->
    <property name="PendingCards" type="as" access="read"/>

    <!--
      GetMonitor:
      @since: 0.1.0

      Returns the object of the monitor that a selector names. A selector is a connector's name, an
      Id, a Port, a Serial, or the name that a compositor uses, in any letter case. For a tiled
      display it returns the first tile. It fails with NotFound or Ambiguous.
    -->
    <method name="GetMonitor">
      <arg name="selector" type="s" direction="in"/>
      <arg name="monitor" type="o" direction="out"/>
    </method>

    <!--
      Match:
      @since: 0.5.0

      Returns, for each stored Token, the connected display that it belongs to, or / if there is
      none. No display is given to two tokens, and a damaged token matches nothing. It takes at most
      1,024 tokens.
    -->
    <method name="Match">
      <arg name="tokens" type="as" direction="in"/>
      <arg name="displays" type="ao" direction="out"/>
    </method>

    <!--
      Decode:
      @since: 0.1.0

      Decodes the EDID that you pass, and returns the JSON of "edidctl decode". The daemon does not
      store the bytes. It fails with InvalidEdid or TooLarge.
    -->
    <method name="Decode">
      <arg name="edid" type="ay" direction="in">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
      <arg name="json" type="s" direction="out"/>
    </method>

    <!--
      Rescan:
      @since: 0.1.0

      Makes the daemon read every connector again, and returns when it has finished. It does not
      make the kernel probe.
    -->
    <method name="Rescan"/>

    <!--
      MonitorChanged:
      @since: 0.1.0

      Tells that a monitor has come, gone or changed its EDID. The arguments are the connector's
      object, the event and the monitor's Id. The event is connected, disconnected or changed. This
      signal comes last, so all properties already have their new values.
    -->
    <signal name="MonitorChanged">
      <arg name="connector" type="o"/>
      <arg name="event" type="s"/>
      <arg name="id" type="s"/>
    </signal>
  </interface>
</node>
