<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.edidd.Edid1.Connector:

    A connector of a graphics card. The path of card0-DP-1 is /org/edidd/Edid1/card0_DP_1, since
    each dash becomes an underscore.
  -->
  <interface name="org.edidd.Edid1.Connector">
    <!--
      Name:
      @since: 0.1.0

      The kernel's name for the connector, such as HDMI-A-1. Its number can change at the next boot.
    -->
    <property name="Name" type="s" access="read"/>

    <!--
      Card:
      @since: 0.1.0

      The graphics card that the connector belongs to, such as card0.
    -->
    <property name="Card" type="s" access="read"/>

    <!--
      Type:
      @since: 0.1.0

      The type of connector, which is the name without its number.
    -->
    <property name="Type" type="s" access="read"/>

    <!--
      Driver:
      @since: 0.1.0

      The kernel driver of the card.
    -->
    <property name="Driver" type="s" access="read"/>

    <!--
      Status:
      @since: 0.1.0

      What the kernel says about the connector: connected, disconnected or unknown. With some
      drivers this lags behind the monitor, so test for the Monitor interface instead.
    -->
    <property name="Status" type="s" access="read"/>

    <!--
      Builtin:
      @since: 0.1.0

      True for a panel that is wired in, such as a laptop's. Those are the types eDP, LVDS, DSI and
      DPI.
    -->
    <property name="Builtin" type="b" access="read"/>

    <!--
      Port:
      @since: 0.1.0

      A unique name that stays the same at the next boot. It is made of the card's ID_PATH in udev,
      the type, and the connector's rank on that card. Behind a dock or another MST hub it may
      differ at the next docking.
    -->
    <property name="Port" type="s" access="read"/>

    <!--
      ConnectorId:
      @since: 0.3.0

      The connector's number in the KMS API, which RandR shows as CONNECTOR_ID. It is unique on a
      card. It is 0 if the kernel does not show it, as in Linux 6.1.
    -->
    <property name="ConnectorId" type="u" access="read"/>

    <!--
      EdidSource:
      @since: 0.1.0

      Where the daemon read the EDID: sysfs or i2c. It is empty if there is no EDID.
    -->
    <property name="EdidSource" type="s" access="read"/>

    <!--
      I2cBus:
      @since: 0.1.0

      The device node of the connector's I2C bus, or empty if it has none. If it has two, this is
      the bus that answered, or else DisplayPort's AUX channel.
    -->
    <property name="I2cBus" type="s" access="read"/>

    <!--
      Error:
      @since: 0.1.0

      Why a connected connector has no EDID, as a message for people. It is empty if the connector
      has an EDID or needs none.
    -->
    <property name="Error" type="s" access="read"/>

    <!--
      Overridden:
      @since: 0.2.0

      True while the kernel parameter drm.edid_firmware replaces this connector's EDID with a file.
    -->
    <property name="Overridden" type="b" access="read"/>

    <!--
      Disconnects:
      @since: 0.3.0

      How often this Port has lost its monitor since the daemon started. A loss within the grace
      time counts, and so does a swap, but not what loading or removing an override causes. A dock's
      connector keeps its count when it goes and comes back.
    -->
    <property name="Disconnects" type="u" access="read"/>

    <!--
      DisconnectTimesUs:
      @since: 0.3.0

      The times of the last eight losses, oldest first, in microseconds since 1970.
    -->
    <property name="DisconnectTimesUs" type="at" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;qulonglong&gt;"/>
    </property>

    <!--
      IsLit:
      @since: 0.3.0

      Returns whether the computer sends this connector a picture. The monitor may be switched off
      all the same. Where the driver does not tell, as older NVIDIA drivers and some self-refreshing
      panels do not, it is true for a connected monitor. This is a method because the kernel sends no
      event when the answer changes.
    -->
    <method name="IsLit">
      <arg name="lit" type="b" direction="out"/>
    </method>

    <!--
      Diagnose:
      @since: 0.4.0

      Returns what "edidctl doctor" finds on this connector, with the command that fixes each
      finding. The first argument lists anything that you want, such as 3840x2160@120 and hdr, and
      those are judged together. The second is for options, and none exists yet. Findings that need
      KMS, a new I2C read or root are left out.
    -->
    <method name="Diagnose">
      <arg name="wants" type="as" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="findings" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!--
      GetUsableModes:
      @since: 0.5.0

      Returns an entry for each of the monitor's Modes, which says in which encodings and depths
      that mode can be sent, and whether HDR and VRR work in it. No option exists yet.
    -->
    <method name="GetUsableModes">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="modes" type="aa{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;QVariantMap&gt;"/>
    </method>

    <!--
      Edit:
      @since: 0.5.0

      Returns a copy of the monitor's EDID with the flags of "edidctl edit" applied, and the
      cautions that go with it on this connector. It changes nothing.
    -->
    <method name="Edit">
      <arg name="flags" type="as" direction="in"/>
      <arg name="edid" type="ay" direction="out">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
      <arg name="cautions" type="as" direction="out"/>
    </method>

    <!--
      DiagnosisChanged:
      @since: 0.4.0

      Tells that the findings may have changed, so that you can call Diagnose and GetUsableModes
      again.
    -->
    <signal name="DiagnosisChanged"/>
  </interface>
</node>
