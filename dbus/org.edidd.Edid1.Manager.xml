<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.edidd.Edid1.Manager:

    At /org/edidd/Edid1, beside org.freedesktop.DBus.ObjectManager. Errors are
    org.edidd.Edid1.Error. and NotFound, Ambiguous, InvalidEdid or TooLarge.
  -->
  <interface name="org.edidd.Edid1.Manager">
    <!--
      Version:

      The daemon's version.
    -->
    <property name="Version" type="s" access="read"/>

    <!--
      Connectors:

      All connectors, sorted.
    -->
    <property name="Connectors" type="ao" access="read"/>

    <!--
      Monitors:

      The connectors that hold an EDID, sorted.
    -->
    <property name="Monitors" type="ao" access="read"/>

    <!--
      Displays:

      One object for each physical display, sorted. A tiled panel appears once, as its first
      connected tile by row and then column. Tiles that cannot be paired for certain each count.
    -->
    <property name="Displays" type="ao" access="read"/>

    <!--
      PendingCards:

      The cards that have not answered since the daemon started, such as card1. While a card is
      listed, its connectors are missing, and a client should not take its monitors for gone.
    -->
    <property name="PendingCards" type="as" access="read"/>

    <!--
      GetMonitor:

      Finds a monitor by DP-1, card0-DP-1, an Id, a Port, a Serial or the folder in /sys, in any
      letter case. Else by mutter's HDMI-1, the MD5 of the EDID, the DisplayName, or the make, model
      and serial as sway has them. For a tiled panel it gives the first tile. Fails with NotFound,
      or with Ambiguous and the candidates.
    -->
    <method name="GetMonitor">
      <arg name="selector" type="s" direction="in"/>
      <arg name="monitor" type="o" direction="out"/>
    </method>

    <!--
      Decode:

      Gives the whole JSON for the caller's own bytes, which are not kept. Fails with
      InvalidEdid, or with TooLarge past 32,768 bytes of EDID or 16 MiB of JSON.
    -->
    <method name="Decode">
      <arg name="edid" type="ay" direction="in">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
      <arg name="json" type="s" direction="out"/>
    </method>

    <!--
      Rescan:

      Reads every connector again, and returns when that is done. With 64 calls waiting it fails
      with org.freedesktop.DBus.Error.LimitsExceeded.
    -->
    <method name="Rescan"/>

    <!--
      MonitorChanged:

      The event is connected, disconnected or changed. It comes after all other signals of the
      change, so the properties already hold the new state.
    -->
    <signal name="MonitorChanged">
      <arg name="connector" type="o"/>
      <arg name="event" type="s"/>
      <arg name="id" type="s"/>
    </signal>
  </interface>
</node>
