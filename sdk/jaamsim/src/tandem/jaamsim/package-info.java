/**
 * Makes a JaamSim model a federate. These classes only bind JaamSim's to those of the package plain. Those of both
 * may change in any release: what stays is the objects and keywords in docs/jaamsim.md.
 */
package tandem.jaamsim;
