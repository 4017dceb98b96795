<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.edidd.Edid1.Monitor:

    On a connector's object while it holds an EDID. Most properties are the keys of "monitor" in
    the JSON, whose reference gives their rules. An absent value is empty or 0, and is left out
    of an a{sv}.
  -->
  <interface name="org.edidd.Edid1.Monitor">
    <!--
      Id:

      The key to store settings under. Its rule never changes.
    -->
    <property name="Id" type="s" access="read"/>

    <!--
      DisplayName:

      The name for people.
    -->
    <property name="DisplayName" type="s" access="read"/>

    <!--
      Vendor:

      The brand, or else the name in the PNP registry.
    -->
    <property name="Vendor" type="s" access="read"/>

    <!--
      PnpId:

      The vendor's three letters.
    -->
    <property name="PnpId" type="s" access="read"/>

    <!--
      Model:

      The model.
    -->
    <property name="Model" type="s" access="read"/>

    <!--
      ProductCode:

      As stored. It often differs between the inputs of one monitor.
    -->
    <property name="ProductCode" type="u" access="read"/>

    <!--
      SerialNumber:

      As stored.
    -->
    <property name="SerialNumber" type="u" access="read"/>

    <!--
      SerialText:

      As stored.
    -->
    <property name="SerialText" type="s" access="read"/>

    <!--
      Serial:

      The text or the number, but never a placeholder.
    -->
    <property name="Serial" type="s" access="read"/>

    <!--
      Year:

      Of manufacture, or of the model.
    -->
    <property name="Year" type="u" access="read"/>

    <!--
      Week:

      1 to 54.
    -->
    <property name="Week" type="u" access="read"/>

    <!--
      EdidVersion:

      1.4
    -->
    <property name="EdidVersion" type="s" access="read"/>

    <!--
      Gamma:

      2.2
    -->
    <property name="Gamma" type="d" access="read"/>

    <!--
      Input:

      analog, digital, dvi, hdmi-a, hdmi-b, mddi or displayport.
    -->
    <property name="Input" type="s" access="read"/>

    <!--
      BitsPerColor:

      The depth of the input.
    -->
    <property name="BitsPerColor" type="u" access="read"/>

    <!--
      Primaries:

      red, green, blue and white, each x and y (ad).
    -->
    <property name="Primaries" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      SizeMm:

      Width and height, where they can be trusted.
    -->
    <property name="SizeMm" type="(uu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="EdiddSize"/>
    </property>

    <!--
      Modes:

      Width, height, refresh in Hz and flags: 1 interlaced, 2 also 4:2:0, 4 only 4:2:0. Largest
      then fastest first.
    -->
    <property name="Modes" type="a(uudu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;EdiddMode&gt;"/>
    </property>

    <!--
      PreferredMode:

      One of Modes.
    -->
    <property name="PreferredMode" type="(uudu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="EdiddMode"/>
    </property>

    <!--
      RangeLimits:

      min_vertical_hz, max_vertical_hz, min_horizontal_khz, max_horizontal_khz and
      max_pixel_clock_mhz (u).
    -->
    <property name="RangeLimits" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      Vrr:

      Each claim of a variable refresh rate: its source, minimum and maximum.
    -->
    <property name="Vrr" type="a(suu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;EdiddVrr&gt;"/>
    </property>

    <!--
      HdrFormats:

      Of hdr10, hlg, hdr10-plus and dolby-vision.
    -->
    <property name="HdrFormats" type="as" access="read"/>

    <!--
      Luminance:

      max_nits, max_average_nits and min_nits (d).
    -->
    <property name="Luminance" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      Colorimetry:

      Such as bt2020-rgb and dci-p3.
    -->
    <property name="Colorimetry" type="as" access="read"/>

    <!--
      Audio:

      format (s), channels (u), sample_rates_hz (au), bit_depths (au), max_bitrate_kbps (u) and
      object_formats (as), which may hold dolby-atmos and dts-x.
    -->
    <property name="Audio" type="aa{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;QVariantMap&gt;"/>
    </property>

    <!--
      Speakers:

      Such as fl-fr and lfe.
    -->
    <property name="Speakers" type="as" access="read"/>

    <!--
      Hdmi:

      cec_address (s), max_tmds_mhz (u), max_frl_gbps (u), deep_color_bits (au), allm (b), dsc
      (b), video_latency_ms (u) and audio_latency_ms (u).
    -->
    <property name="Hdmi" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      Tile:

      columns, rows, column, row, width and height (u), and the group (s) that the tiles of one
      panel share.
    -->
    <property name="Tile" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      NonDesktop:

      True for a headset.
    -->
    <property name="NonDesktop" type="b" access="read"/>

    <!--
      FastestMode:

      The fastest of Modes with the size and interlacing of PreferredMode.
    -->
    <property name="FastestMode" type="(uudu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="EdiddMode"/>
    </property>

    <!--
      DiagonalInches:

      The diagonal of SizeMm.
    -->
    <property name="DiagonalInches" type="d" access="read"/>

    <!--
      Ppi:

      Pixels per inch of PreferredMode, or of all the tiles of a panel.
    -->
    <property name="Ppi" type="d" access="read"/>

    <!--
      VrrRange:

      min_hz and max_hz (u) of the claim with the highest maximum, then the lowest minimum.
    -->
    <property name="VrrRange" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      HdrReady:

      It has hdr10 and bt2020-rgb, which is what compositors require. It is also true for the many
      laptops whose HDR data is inside DisplayID, where most compositors cannot see it. Call
      Diagnose with "hdr" to learn whether HDR can be had.
    -->
    <property name="HdrReady" type="b" access="read"/>

    <!--
      MaxBitsPerColor:

      The greatest depth that the base block, HDMI or DisplayID states.
    -->
    <property name="MaxBitsPerColor" type="u" access="read"/>

    <!--
      SrgbDefault:

      sRGB is its default colour space.
    -->
    <property name="SrgbDefault" type="b" access="read"/>

    <!--
      GamutCoverage:

      The shares of srgb, dci_p3 and bt2020 (d) that the primaries cover, from 0 to 1, by area in
      CIE 1931 xy.
    -->
    <property name="GamutCoverage" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      Tiles:

      The connected tiles of this panel, row by row. It is empty if the panel is not tiled, or if
      its tiles cannot be paired for certain.
    -->
    <property name="Tiles" type="ao" access="read"/>

    <!--
      BestMode:

      The same as FastestMode, except on a tiled panel whose tiles are all connected. There each
      tile gives the fastest mode of the whole panel.
    -->
    <property name="BestMode" type="(uudu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="EdiddMode"/>
    </property>

    <!--
      Edid:

      The bytes as read.
    -->
    <property name="Edid" type="ay" access="read">
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
    </property>

    <!--
      EdidHash:

      Their SHA-256, in hex.
    -->
    <property name="EdidHash" type="s" access="read"/>

    <!--
      Ambiguous:

      Another connected monitor has the same Id, and is no other tile of this panel. Tell them
      apart by Port.
    -->
    <property name="Ambiguous" type="b" access="read"/>

    <!--
      Warnings:

      Severity, code and message, worst first.
    -->
    <property name="Warnings" type="a(sss)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;EdiddWarning&gt;"/>
    </property>

    <!--
      GetDecoded:

      Gives the whole JSON.
    -->
    <method name="GetDecoded">
      <arg name="json" type="s" direction="out"/>
    </method>
  </interface>
</node>
